-- Takes an event that is due again, or else the oldest new one. Gives its text, and the count of its tries.
local due, ages, tries = tried_keys(args.key)
local text = redis.call('ZRANGEBYSCORE', due, '-inf', now, 'LIMIT', 0, 1)[1]
if not text and redis.call('EXISTS', args.key) == 1 then text = redis.call('LPOP', args.key) end
if not text then return nil end

local event = cjson.decode(text)
redis.call('ZADD', due, now + args.timeout_ms + args.lease_ms, text)
redis.call('ZADD', ages, event.created_at, event.id)
return {text, redis.call('HINCRBY', tries, event.id, 1)}
