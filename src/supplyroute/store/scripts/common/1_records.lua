-- The files in this folder come before every script, in order of name.
local PREFIX = 'supplyroute:'
local PENDING, LEASES, WORKERS = PREFIX .. 'pending', PREFIX .. 'leases', PREFIX .. 'workers'
local JOBS, BATCHES, EXPIRING = PREFIX .. 'jobs', PREFIX .. 'batches', PREFIX .. 'expiring'
-- The jobs that clients posted, by when they last did. Children would crowd them out of JOBS.
local POSTED = PREFIX .. 'posted'
-- A what-if is a batch of jobs of this kind. They are on neither of those lists, and are not announced.
local WHAT_IF, WHAT_IFS = 'what-if', PREFIX .. 'what-ifs'
local FORMAT = 2
-- A job's place in the queue is its priority times this, plus its place within that priority.
local PRIORITY_STEP = 1e12

local args = cjson.decode(ARGV[1])
-- The server's time, so that workers' clocks need not agree.
local clock = redis.call('TIME')
local now = clock[1] * 1000 + math.floor(clock[2] / 1000)

local function job_key(id) return PREFIX .. 'job:' .. id end
local function batch_key(id) return PREFIX .. 'batch:' .. id end
local function active_key(hash) return PREFIX .. 'active:' .. hash end
-- A parent's children still to end, the outcomes of those that have (by input hash), and a child's parents.
local function awaited_key(id) return PREFIX .. 'awaited:' .. id end
local function outcomes_key(id) return PREFIX .. 'outcomes:' .. id end
local function parents_key(id) return PREFIX .. 'parents:' .. id end
-- The children that a parent has queued, and does not wait for yet.
local function foreseen_key(id) return PREFIX .. 'foreseen:' .. id end
-- The unfinished batches that a job is in.
local function open_batches_key(id) return PREFIX .. 'open-batches:' .. id end

local function get(id, field) return redis.call('HGET', job_key(id), field) end
local function set(id, ...) redis.call('HSET', job_key(id), ...) end
local function add(id, field, amount) return redis.call('HINCRBY', job_key(id), field, amount) end
local function next_number() return redis.call('INCR', PREFIX .. 'sequence') end

local function write_result(key, result, headline, worklist, outlook)
  redis.call('HSET', key, 'result', result, 'headline', headline, 'worklist', worklist, 'outlook', outlook)
end

-- Bytes in use, and the most at which new work is taken. That leaves room for accepted work to finish.
local function memory()
  local info = redis.pcall('INFO', 'memory')
  if type(info) ~= 'string' then return 0, args.max_store_bytes end  -- some hosted servers forbid INFO
  local cap = tonumber(string.match(info, '\nmaxmemory:(%d+)') or 0)
  local most = cap > 0 and math.min(math.floor(cap * 0.8), args.max_store_bytes) or args.max_store_bytes
  return tonumber(string.match(info, 'used_memory:(%d+)')), most
end
