-- Adds a record from `record_text` to the audit trail, with any details that only the script knows.
local function audit(text, details)
  if details then
    local record = cjson.decode(text)
    for name, value in pairs(details) do record.details[name] = value end
    text = cjson.encode(record)
  end
  redis.call('RPUSH', PREFIX .. 'audit', text)
end
