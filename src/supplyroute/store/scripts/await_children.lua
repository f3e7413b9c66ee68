-- Pauses a parent until args.children have ended. Their inputs are ARGV[2] onwards.
if not holds_lease(args.id, args.token) then return 0 end
if get(args.id, 'cancel') then
  finish(args.id, 'cancelled')
  return 1
end
redis.call('ZREM', LEASES, args.id)
set(args.id, 'paused', 1)
add(args.id, 'children_total', #args.children)
for place, child in ipairs(args.children) do
  local cached = redis.call('GET', cache_key(child.input_hash))
  if cached then
    record_outcome(args.id, child.input_hash, '{"result":' .. cached .. '}')
  else
    local id = join_or_create(child, ARGV[place + 1], args.priority)
    redis.call('SADD', parents_key(id), args.id)
    redis.call('SADD', awaited_key(args.id), id)
  end
end
if redis.call('SCARD', awaited_key(args.id)) == 0 then enqueue(args.id) end
return 1
