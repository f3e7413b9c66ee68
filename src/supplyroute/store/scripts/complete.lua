-- ARGV[2] to ARGV[5] are the result's texts; or ARGV[2] is the problem, if args.failed.
if not holds_lease(args.id, args.token) then return 0 end
if args.failed then
  set(args.id, 'error', ARGV[2])
  redis.call('HDEL', job_key(args.id), 'result', 'headline', 'worklist', 'outlook')
  finish(args.id, 'failed')
  return 1
end
local cancelled = get(args.id, 'cancel')
if cancelled then
  write_unless_behind(args.id, unpack(ARGV, 2))
else
  write_result(job_key(args.id), unpack(ARGV, 2))
end
if args.reusable and not cancelled then
  cache_result(get(args.id, 'input_hash'), args.id, unpack(ARGV, 2))
end
observe_solve(get(args.id, 'kind'), cjson.decode(ARGV[3]))
finish(args.id, cancelled and 'cancelled' or 'succeeded')
return 1
