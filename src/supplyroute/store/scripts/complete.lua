-- ARGV[2] is the result, or the problem if args.failed.
if not holds_lease(args.id, args.token) then return 0 end
if args.failed then
  set(args.id, 'error', ARGV[2])
  redis.call('HDEL', job_key(args.id), 'result')
  finish(args.id, 'failed')
elseif get(args.id, 'cancel') then
  set(args.id, 'result', ARGV[2])
  finish(args.id, 'cancelled')
else
  set(args.id, 'result', ARGV[2])
  if args.reusable then redis.call('SET', cache_key(get(args.id, 'input_hash')), ARGV[2], 'EX', args.cache_ttl) end
  finish(args.id, 'succeeded')
end
return 1
