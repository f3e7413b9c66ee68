-- Gives the request with an Idempotency-Key to args.holder for one lease, unless it is answered or another's.
local fingerprint = redis.call('HGET', args.key, 'fingerprint')
if fingerprint and fingerprint ~= args.fingerprint then return 'reused' end
if redis.call('HEXISTS', args.key, 'answer') == 1 then return 'answered' end
local holder = redis.call('GET', args.key .. ':holder')
if holder and holder ~= args.holder then return 'busy' end

redis.call('SET', args.key .. ':holder', args.holder, 'PX', args.lease_ms)
redis.call('HSET', args.key, 'format', args.format, 'fingerprint', args.fingerprint)
redis.call('EXPIRE', args.key, args.ttl)
return 'held'
