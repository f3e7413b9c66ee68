-- Gives the number of events that wait, and the age of the oldest. Any that has been tried is older than the rest.
local due, ages = tried_keys(args.key)
local first_new = redis.call('LINDEX', args.key, 0)
local oldest = redis.call('ZRANGE', ages, 0, 0, 'WITHSCORES')[2] or first_new and cjson.decode(first_new).created_at
return {redis.call('LLEN', args.key) + redis.call('ZCARD', due), math.max(now - (oldest or now), 0)}
