-- Accepts all of args.jobs or none, and with args.batch makes a batch of them. Inputs are ARGV[2] onwards.
local earlier = read_receipt()
if earlier then return {'accepted', {earlier.ids, earlier.batch_id, 0, 0}} end

local used, most = memory()
if used > most then return {'store-full', most} end

local function has_warnings(result_id)
  return cjson.decode(redis.call('HGET', result_key(result_id), 'headline')).warning_count ~= 0
end

local new_work, to_repoint = 0, {}
for place, job in ipairs(args.jobs) do
  job.result_id = args.use_cache and cached_result_id(job.input_hash, job.id)
  if not job.result_id then
    if redis.call('EXISTS', active_key(job.input_hash)) == 0 then new_work = new_work + 1 end
  elseif not job.own_fields[job.result_id] and has_warnings(job.result_id) then
    table.insert(to_repoint, {place - 1, job.result_id})
  end
end
-- The caller points those results' warnings at its own rows, and calls again with what changed in `own_fields`.
if #to_repoint > 0 then return {'repoint', to_repoint} end
local ahead = count_ahead(args.priority)
if new_work > 0 and ahead + new_work > args.max_queue_depth then return {'queue-full', ahead} end

local ids = {}
local batch_age = args.batch and next_number()
for place, job in ipairs(args.jobs) do
  count('submissions', job.kind)
  if job.result_id then
    count('cache_hits', job.kind)
    create(job, ARGV[place + 1], args.priority)
    local headline, outlook = unpack(redis.call('HMGET', result_key(job.result_id), 'headline', 'outlook'))
    set(job.id, 'result_id', job.result_id, 'headline', headline, 'outlook', outlook or '', 'cached', 1, 'posted', 1)
    for field, text in pairs(job.own_fields[job.result_id] or {}) do set(job.id, field, text) end
    finish(job.id, 'succeeded')
    ids[place] = job.id
  else
    ids[place] = join_or_create(job, ARGV[place + 1], args.priority)
    set(ids[place], 'posted', 1)
    if not args.use_cache then set(ids[place], 'skip_cache', 1) end
    if args.batch and job.gets_first_plan then
      redis.call('HSETNX', job_key(ids[place]), 'plans_first', batch_age)
    end
  end
  if job.parts ~= '' then set(ids[place], 'parts', job.parts) end
  if job.footprint ~= '' then set(ids[place], 'footprint', job.footprint) end
  if job.profiles ~= '' then set(ids[place], 'profiles', job.profiles) end
  set(ids[place], 'reading_warnings', job.reading_warnings)  -- of its latest post, and never cached
  redis.call('HDEL', job_key(ids[place]), 'taken_off')  -- a job in flight may be posted again
  if job.kind ~= WHAT_IF then redis.call('ZADD', POSTED, next_number(), ids[place]) end
end
for _, record in ipairs(args.records or {}) do audit(record) end
if args.batch then open_batch(args.batch, ids) end
local batch_id = args.batch and args.batch.id or ''
leave_receipt({ids = ids, batch_id = batch_id})
return {'accepted', {ids, batch_id, new_work, redis.call('LLEN', args.wakeups)}}
