-- An outbox is a list of new events. Beside it, those that have been tried: their texts by when they are due
-- again, their ids by age, and the count of each one's tries. See outbox.py.
local function tried_keys(outbox) return outbox .. ':due', outbox .. ':ages', outbox .. ':tries' end

-- For a job or a batch, which ends once, so that its id serves for the event's.
local function announce(event, data)
  for _, endpoint in ipairs(args.subscribers[event]) do
    local text = cjson.encode({format = 1, id = 'msg_' .. data.id, type = event, created_at = now, data = data})
    redis.call('RPUSH', PREFIX .. 'outbox:' .. endpoint, text)
  end
end
