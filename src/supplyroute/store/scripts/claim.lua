-- Takes the first pending job, with a lease and a new fencing token.
local id = redis.call('ZPOPMIN', PENDING)[1]
if not id then return nil end
set(id, 'state', 'running', 'started_at', now)
redis.call('HINCRBY', job_key(id), 'attempts', 1)
redis.call('ZADD', LEASES, now + args.lease_ms, id)
return {id, redis.call('HINCRBY', job_key(id), 'token', 1), get(id, 'kind'), get(id, 'input')}
