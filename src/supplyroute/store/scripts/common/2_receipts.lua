-- What this write came to in an earlier attempt at the same request: see idempotency.py.
local function read_receipt()
  local text = args.receipt and redis.call('HGET', args.receipt.key, args.receipt.field)
  return text and cjson.decode(text)
end

local function leave_receipt(outcome)
  if not args.receipt then return end
  redis.call('HSET', args.receipt.key, args.receipt.field, cjson.encode(outcome))
  redis.call('EXPIRE', args.receipt.key, args.receipt.ttl)
end
