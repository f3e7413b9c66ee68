-- Queues args.children, and pauses their parent until those that it awaits have ended.
-- Their inputs are ARGV[2] onwards.
if not holds_lease(args.id, args.token) then return 0 end
if get(args.id, 'cancel') then
  finish(args.id, 'cancelled')
  return 1
end
redis.call('ZREM', LEASES, args.id)
set(args.id, 'paused', 1)

local function link(child, input)
  local priority = child_priority(args.id) + (child.is_awaited and 0 or 1)
  local id = join_or_create(child, input, priority)
  redis.call('SADD', parents_key(id), args.id)
  redis.call('SREM', foreseen_key(args.id), id)
  redis.call('SADD', child.is_awaited and awaited_key(args.id) or foreseen_key(args.id), id)
end

local function take_on(child, input)
  add(args.id, 'children_total', 1)
  count('submissions', child.kind)
  local result_id = not get(args.id, 'skip_cache') and cached_result_id(child.input_hash, child.id)
  if result_id then
    count('cache_hits', child.kind)
    local result = redis.call('HGET', result_key(result_id), 'result')
    record_outcome(args.id, child.input_hash, '{"result":' .. result .. '}')
  else
    link(child, input)
  end
end

for place, child in ipairs(args.children) do
  -- One that was foreseen may still be in flight, or have ended since the parent was claimed.
  local in_flight = redis.call('GET', active_key(child.input_hash))
  if in_flight and redis.call('SISMEMBER', foreseen_key(args.id), in_flight) == 1 then
    link(child, ARGV[place + 1])
  elseif redis.call('HEXISTS', outcomes_key(args.id), child.input_hash) == 0 then
    take_on(child, ARGV[place + 1])
  end
end
if redis.call('SCARD', awaited_key(args.id)) == 0 then enqueue(args.id) end
return 1
