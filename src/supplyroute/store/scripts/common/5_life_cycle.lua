local function create(job, input, priority)
  local number = next_number()
  set(job.id, 'format', FORMAT, 'id', job.id, 'number', number, 'kind', job.kind, 'label', job.label,
    'input_hash', job.input_hash, 'input', input, 'priority', priority, 'state', 'queued', 'cached', 0,
    'attempts', 0, 'token', 0, 'created_at', now)
  redis.call('ZADD', JOBS, number, job.id)
end

local function hurry(id, priority)
  if priority >= tonumber(get(id, 'priority')) then return end
  set(id, 'priority', priority)
  if redis.call('ZSCORE', PENDING, id) then enqueue(id) end
  for _, child in ipairs(redis.call('SMEMBERS', awaited_key(id))) do hurry(child, child_priority(id)) end
end

-- Gives the id of the identical job in flight, which is then at least as urgent, or else of a new one.
local function join_or_create(job, input, priority)
  local id = redis.call('GET', active_key(job.input_hash))
  if not id then
    id = job.id
    create(job, input, priority)
    redis.call('SET', active_key(job.input_hash), id)
    enqueue(id)
  end
  hurry(id, priority)
  return id
end

-- Every write is synced to disk, so a lease is renewed only once a third of it has gone.
local function renew(leases, holder)
  if tonumber(redis.call('ZSCORE', leases, holder) or 0) - now < args.lease_ms * 2 / 3 then
    redis.call('ZADD', leases, now + args.lease_ms, holder)
  end
end

local function is_leased(id) return redis.call('ZSCORE', LEASES, id) end
local function holds_lease(id, token) return is_leased(id) and tonumber(get(id, 'token')) == token end

-- A proof starts from the top, so for a moment it has less to show than the job holds already.
local function write_unless_behind(id, result, headline, ...)
  if get(id, 'provisional') then
    local held, new = cjson.decode(get(id, 'headline')), cjson.decode(headline)
    local is_dearer = new.objective ~= 'transport' and new.cost.total > held.cost.total + 0.005
    local is_cheaper = new.objective ~= 'transport' and new.cost.total < held.cost.total - 0.005
    if is_dearer or not is_cheaper and new.seconds < held.seconds then return end
  end
  write_result(job_key(id), result, headline, ...)
end

local function stop_sharing(id)
  local key = active_key(get(id, 'input_hash'))
  if redis.call('GET', key) == id then redis.call('DEL', key) end
end

local function record_outcome(parent, hash, outcome)
  redis.call('HSET', outcomes_key(parent), hash, outcome)
  add(parent, 'children_done', 1)
end

local function tell_parents(id, state)
  for _, parent in ipairs(redis.call('SMEMBERS', parents_key(id))) do
    local usable = state == 'succeeded' or get(parent, 'cancel') and get(id, 'result')
    local outcome = usable and '{"result":' .. get(id, 'result') .. '}'
      or '{"error":' .. (get(id, 'error') or args.child_cancelled) .. '}'
    record_outcome(parent, get(id, 'input_hash'), outcome)
    redis.call('SREM', foreseen_key(parent), id)
    local was_awaited = redis.call('SREM', awaited_key(parent), id) == 1
    if was_awaited and redis.call('SCARD', awaited_key(parent)) == 0 then enqueue(parent) end
  end
  redis.call('DEL', parents_key(id))
end

local cancel

-- Cancels the children that no one else wants. With `hear_out`, it still awaits those that a worker is stopping.
local function abandon_children(id, hear_out)
  for _, child in ipairs(redis.call('SUNION', awaited_key(id), foreseen_key(id))) do
    local unwanted = redis.call('SCARD', parents_key(child)) == 1 and not get(child, 'posted')
    local was_awaited = redis.call('SREM', foreseen_key(id), child) == 0
    if not (hear_out and was_awaited and unwanted and is_leased(child)) then
      redis.call('SREM', parents_key(child), id)
      redis.call('SREM', awaited_key(id), child)
    end
    if unwanted then cancel(child) end
  end
end

local function finish(id, state)
  set(id, 'state', state, 'finished_at', now)
  redis.call('HDEL', job_key(id), 'provisional')
  stop_sharing(id)
  redis.call('ZREM', PENDING, id)
  redis.call('ZREM', LEASES, id)
  tell_parents(id, state)
  abandon_children(id)
  redis.call('DEL', outcomes_key(id))
  if get(id, 'posted') and get(id, 'kind') ~= WHAT_IF then
    announce('job.ended', {id = id, kind = get(id, 'kind'), label = get(id, 'label'), state = state})
  end
  tell_batches(id)
  count('jobs_ended', get(id, 'kind'), state)
end

-- A job that a worker holds is only flagged: the worker ends it, with the best plan it has. So is a parent
-- whose children are being stopped: it runs once more, on their best plans. Says whether it did anything.
function cancel(id)
  if not get(id, 'state') or get(id, 'finished_at') or get(id, 'cancel') then return false end
  set(id, 'cancel', 1)
  stop_sharing(id)
  abandon_children(id, true)
  -- Calling off a wrong upload must not put its first plans in place of the parts' earlier ones.
  if get(id, 'provisional') and not is_leased(id) then set(id, 'called_off', 1) end
  if not is_leased(id) and redis.call('SCARD', awaited_key(id)) == 0 then finish(id, 'cancelled') end
  return true
end

-- For a job whose attempt came to nothing.
local function retry_or_end(id, reason, failure)
  if get(id, 'cancel') then
    finish(id, 'cancelled')
  elseif failure and tonumber(get(id, 'attempts')) >= args.max_attempts then
    set(id, 'error', failure)
    finish(id, 'failed')
  else
    count('retries', get(id, 'kind'), reason)
    set(id, 'state', 'queued')
    enqueue(id)
  end
end
