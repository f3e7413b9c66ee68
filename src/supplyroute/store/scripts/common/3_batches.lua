-- A job is kept at least as long as every batch that it is in.
local function jobs_of(batch) return string.gmatch(redis.call('HGET', batch_key(batch), 'jobs') or '', '%S+') end

local function expire_unless_in_open_batch(id)
  if redis.call('EXISTS', open_batches_key(id)) == 0 then expire_job(id) end
end

local function close_batch(batch)
  redis.call('HSET', batch_key(batch), 'finished_at', now)
  local kind, name = unpack(redis.call('HMGET', batch_key(batch), 'kind', 'name'))
  if kind ~= WHAT_IF then
    announce('batch.ended', {id = batch, kind = kind, name = name ~= '' and name or cjson.null})
  end
  expire(batch_key(batch), batch, args.job_ttl)
  for id in jobs_of(batch) do
    redis.call('SREM', open_batches_key(id), batch)
    expire_unless_in_open_batch(id)
  end
end

local function open_batch(batch, ids)
  local number, unfinished = next_number(), 0
  for _, id in ipairs(ids) do
    if redis.call('SADD', open_batches_key(id), batch.id) == 1 and not get(id, 'finished_at') then
      unfinished = unfinished + 1
    end
    keep_job(id)
  end
  redis.call('HSET', batch_key(batch.id), 'format', FORMAT, 'id', batch.id, 'number', number, 'kind', batch.kind,
    'name', batch.name, 'priority', batch.priority, 'refusals', batch.refusals, 'jobs', table.concat(ids, ' '),
    'warnings', batch.warnings, 'reading_warnings', batch.reading_warnings, 'sharing', batch.sharing,
    'remainder', batch.remainder, 'unfinished', unfinished, 'created_at', now)
  if batch.what_if then redis.call('HSET', batch_key(batch.id), 'what_if', batch.what_if) end
  redis.call('ZADD', batch.what_if and WHAT_IFS or BATCHES, number, batch.id)
  if unfinished == 0 then close_batch(batch.id) end
end

local function tell_batches(id)
  for _, batch in ipairs(redis.call('SMEMBERS', open_batches_key(id))) do
    if redis.call('HINCRBY', batch_key(batch), 'unfinished', -1) == 0 then close_batch(batch) end
  end
  expire_unless_in_open_batch(id)
end
