-- ARGV[2] is the input. Gives the cached result, the identical job in flight, or a new job.
local cached = redis.call('GET', PREFIX .. 'cache:' .. args.input_hash)
if cached then return {'cached', cached} end

local active = PREFIX .. 'active:' .. args.input_hash
local id = redis.call('GET', active)
if id then return {'shared', id} end

create(args, ARGV[2])
enqueue(args.id)
redis.call('SET', active, args.id)
return {'queued', args.id}
