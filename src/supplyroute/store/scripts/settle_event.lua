-- Forgets the event whose text is ARGV[2]; or, with args.retry_ms, sets when it is due again.
local due, ages, tries = tried_keys(args.key)
count('webhook_deliveries', args.endpoint, args.retry_ms and 'failed' or 'delivered')
if args.retry_ms then
  redis.call('ZADD', due, 'XX', now + args.retry_ms, ARGV[2])  -- another worker may have delivered it
else
  redis.call('ZREM', due, ARGV[2])
  redis.call('ZREM', ages, args.id)
  redis.call('HDEL', tries, args.id)
end
