-- Takes the first pending job, with a lease and a new fencing token.
-- With args.ahead_of, it does so only if that proof is in the job's way.
if args.ahead_of and not is_in_the_way(args.ahead_of) then return nil end
local id = redis.call('ZPOPMIN', PENDING)[1]
if not id then return nil end
set(id, 'state', 'running')
if redis.call('HSETNX', job_key(id), 'started_at', now) == 1 then
  observe(math.max(now - get(id, 'created_at'), 0) / 1000, 'queue_wait_seconds', get(id, 'kind'))
end
-- A job that goes on after its children, or after its first plan, is still on the same attempt.
if redis.call('HDEL', job_key(id), 'paused') == 0 then add(id, 'attempts', 1) end
redis.call('ZADD', LEASES, now + args.lease_ms, id)
local is_for_first_plan = get(id, 'plans_first') and not get(id, 'provisional') and is_batch_work(id)
-- A mere count could give the same token twice, if a switch-over lost a claim.
local token = math.max(get(id, 'token') + 1, now)
set(id, 'token', token)
return {id, token, get(id, 'kind'), get(id, 'input'), redis.call('HGETALL', outcomes_key(id)),
  is_for_first_plan and 1 or 0}
