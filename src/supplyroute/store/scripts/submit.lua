-- ARGV[2] is the input. Gives the cached result, the identical job in flight, or a new job.
local cached = redis.call('GET', cache_key(args.input_hash))
if cached then return {'cached', cached} end

local id = join_or_create(args, ARGV[2], args.priority)
set(id, 'posted', 1)
return {id == args.id and 'queued' or 'shared', id}
