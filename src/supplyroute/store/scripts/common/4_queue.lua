-- The order of the queue. Priorities are ten apart, 0 first, and these come between one and the next.
local PROOF_LEVEL, CHILD_LEVEL = 3, 5
local SINGLE_PRIORITY, FIRST_BATCH_PRIORITY = 10, 20
-- One batch's proofs are ranked by the logarithm of their money in doubt, in steps of about 3%.
local DOUBT_RANKS, RANKS_PER_E_FOLD = 1000, 30

local function child_priority(parent) return get(parent, 'priority') + CHILD_LEVEL end

local function is_batch_work(id) return tonumber(get(id, 'priority')) >= FIRST_BATCH_PRIORITY end

-- The full solve of a part that has a plan already, and that no one has posted singly.
local function is_proof(id) return get(id, 'provisional') and is_batch_work(id) end

-- By priority and then by age, so that a job that comes back keeps its place.
-- Proofs go by the age of their batch, and then with the most money in doubt first.
local function place_of(id)
  if not is_proof(id) then return get(id, 'priority') * PRIORITY_STEP + get(id, 'number') end
  local doubt = math.min(math.floor(RANKS_PER_E_FOLD * math.log(1 + get(id, 'doubt'))), DOUBT_RANKS - 1)
  return (get(id, 'priority') + PROOF_LEVEL) * PRIORITY_STEP + (get(id, 'plans_first') + 1) * DOUBT_RANKS - doubt
end

local function enqueue(id)
  redis.call('ZREM', LEASES, id)
  redis.call('ZADD', PENDING, place_of(id), id)
end

-- New work passes the proofs of its own priority, but they count against the queue's limit all the same.
local function count_ahead(priority)
  return redis.call('ZCOUNT', PENDING, '-inf', (priority + PROOF_LEVEL + 1) * PRIORITY_STEP)
end

-- Whether a running proof should pause for the head of the queue. No proof pauses for another.
local function is_in_the_way(id)
  if not is_proof(id) then return false end
  local first = redis.call('ZRANGE', PENDING, 0, 0, 'WITHSCORES')
  return first[1] and not is_proof(first[1]) and tonumber(first[2]) < place_of(id)
end
