-- Accepts all of args.jobs or none, and with args.batch makes a batch of them. Inputs are ARGV[2] onwards.
local earlier = read_receipt()
if earlier then return {'accepted', {earlier.ids, earlier.batch_id, 0, 0}} end

local used, most = memory()
if used > most then return {'store-full', most} end

local new_work, to_repoint = 0, {}
for place, job in ipairs(args.jobs) do
  job.is_cached = job.texts or args.use_cache and redis.call('EXISTS', cache_key(job.input_hash)) == 1
  if job.is_cached and not job.texts then
    table.insert(to_repoint, {place - 1, redis.call('HGET', cache_key(job.input_hash), 'result')})
  elseif not job.is_cached and redis.call('EXISTS', active_key(job.input_hash)) == 0 then
    new_work = new_work + 1
  end
end
-- The caller points those results' warnings at its own rows, and calls again with them as `texts`.
if #to_repoint > 0 then return {'repoint', to_repoint} end
local ahead = count_ahead(args.priority)
if new_work > 0 and ahead + new_work > args.max_queue_depth then return {'queue-full', ahead} end

local ids = {}
local batch_age = args.batch and next_number()
for place, job in ipairs(args.jobs) do
  count('submissions', job.kind)
  if job.is_cached then
    count('cache_hits', job.kind)
    create(job, ARGV[place + 1], args.priority)
    write_result(job_key(job.id), unpack(job.texts))
    set(job.id, 'cached', 1, 'posted', 1)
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
  set(ids[place], 'reading_warnings', job.reading_warnings)  -- of its latest post, and never cached
  redis.call('HDEL', job_key(ids[place]), 'taken_off')  -- a job in flight may be posted again
  redis.call('ZADD', POSTED, next_number(), ids[place])
end
if args.batch then open_batch(args.batch, ids) end
local batch_id = args.batch and args.batch.id or ''
leave_receipt({ids = ids, batch_id = batch_id})
return {'accepted', {ids, batch_id, new_work, redis.call('LLEN', args.wakeups)}}
