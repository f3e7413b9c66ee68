-- What a backup holds: every key of the store, whatever it is for, but those that matter only for the moment.
local PASSING = {workers = true, wakeups = true, unconfirmed = true, restoring = true}

-- The word after the prefix.
local function family_of(key) return string.match(key, '^[%w-]*', #PREFIX + 1) end

local function lasting_keys()
  local keys, seen, cursor = {}, {}, '0'
  repeat
    local page = redis.call('SCAN', cursor, 'MATCH', PREFIX .. '*', 'COUNT', 1000)
    cursor = page[1]
    for _, key in ipairs(page[2]) do
      if not (seen[key] or PASSING[family_of(key)]) then table.insert(keys, key) end
      seen[key] = true
    end
  until cursor == '0'
  return keys
end
