-- Every lasting key at one instant: its name, type, expiry and content, and which of args.bulky it leaves out.
local function read_hash(key)
  local bulky = args.bulky[family_of(key)]
  if not bulky then return redis.call('HGETALL', key) end
  local content, left_out = {}, {}
  for _, field in ipairs(redis.call('HKEYS', key)) do
    if bulky[field] then
      table.insert(left_out, field)
    else
      table.insert(content, field)
      table.insert(content, redis.call('HGET', key, field))
    end
  end
  return content, left_out
end

local readers = {
  hash = read_hash,
  string = function(key) return {redis.call('GET', key)} end,
  list = function(key) return redis.call('LRANGE', key, 0, -1) end,
  set = function(key) return redis.call('SMEMBERS', key) end,
  zset = function(key) return redis.call('ZRANGE', key, 0, -1, 'WITHSCORES') end,
}

local records = {}
for _, key in ipairs(lasting_keys()) do
  local kind = redis.call('TYPE', key).ok
  if not readers[kind] then return redis.error_reply('ERR ' .. key .. ' is a ' .. kind .. ', which no backup holds') end
  local content, left_out = readers[kind](key)
  table.insert(records, {key, kind, redis.call('PEXPIRETIME', key), content, left_out or {}})
end
return {now, records}
