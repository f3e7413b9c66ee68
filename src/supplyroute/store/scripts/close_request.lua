-- Lets a request go, with ARGV[2] as its answer if that is given. Gives the answer that it had already, if any.
if redis.call('GET', args.key .. ':holder') == args.holder then redis.call('DEL', args.key .. ':holder') end
if redis.call('HGET', args.key, 'fingerprint') ~= args.fingerprint then return false end  -- it has expired

local first = redis.call('HGET', args.key, 'answer')
if ARGV[2] and not first then
  redis.call('HSET', args.key, 'answer', ARGV[2])
  redis.call('EXPIRE', args.key, args.ttl)
end
return first
