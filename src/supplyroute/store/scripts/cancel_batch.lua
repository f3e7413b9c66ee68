-- Cancels a batch's jobs. With args.spare_shared, it leaves those that someone else still wants.
-- ARGV[2] is the audit record, which is written only if something changed.
local function is_wanted_elsewhere(id)
  local was_posted_singly = tonumber(get(id, 'priority')) == SINGLE_PRIORITY
  if was_posted_singly or redis.call('EXISTS', parents_key(id)) == 1 then return true end
  for _, batch in ipairs(redis.call('SMEMBERS', open_batches_key(id))) do
    if not redis.call('HGET', batch_key(batch), 'cancel') then return true end
  end
  return false
end

local key = batch_key(args.id)
if redis.call('EXISTS', key) == 0 or redis.call('HGET', key, 'finished_at') then return end
local is_first = redis.call('HSETNX', key, 'cancel', 1) == 1

local cancelled, spared, seen = {}, {}, {}
for id in jobs_of(args.id) do
  if not seen[id] and not get(id, 'finished_at') and not get(id, 'cancel') then
    if args.spare_shared and is_wanted_elsewhere(id) then
      table.insert(spared, id)
    elseif cancel(id) then
      table.insert(cancelled, id)
    end
  end
  seen[id] = true
end

if #cancelled > 0 or is_first and #spared > 0 then
  -- cjson would write an empty list as an object.
  audit(ARGV[2], {cancelled = #cancelled > 0 and cancelled or nil, spared = #spared > 0 and spared or nil})
end
