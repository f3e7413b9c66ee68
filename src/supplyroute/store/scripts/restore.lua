-- Puts the keys staged under args.staging in place of the store's own, all at once. The hash of that very name
-- has each one's expiry. Without args.staging it only tells whether the store is occupied.
local present = lasting_keys()
if #present > 0 and not args.replace then return {'occupied', #present} end
if not args.staging then return {'free', 0} end

local names = redis.call('HKEYS', args.staging)
if #names ~= args.count then return {'incomplete', 0} end
for _, name in ipairs(names) do
  if redis.call('EXISTS', args.staging .. name) == 0 then return {'incomplete', 0} end
end

for _, key in ipairs(present) do redis.call('UNLINK', key) end
local expired = 0
for _, name in ipairs(names) do
  local expiry = tonumber(redis.call('HGET', args.staging, name))
  redis.call('RENAME', args.staging .. name, name)
  if expiry < 0 then redis.call('PERSIST', name) else redis.call('PEXPIREAT', name, expiry) end
  if expiry >= 0 and expiry <= now then expired = expired + 1 end
end

-- No worker is solving the jobs that were running, and that is no fault of theirs.
for _, id in ipairs(redis.call('ZRANGE', LEASES, 0, -1)) do
  add(id, 'attempts', -1)
  retry_or_end(id, 'handed_back')
end
return {'restored', expired}
