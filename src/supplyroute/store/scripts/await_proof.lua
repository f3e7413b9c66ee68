-- Stores a job's first plan, whose texts are ARGV[2] to ARGV[5], and queues the job again for its full solve.
if not holds_lease(args.id, args.token) then return 0 end
write_result(job_key(args.id), unpack(ARGV, 2))
if get(args.id, 'cancel') then
  finish(args.id, 'cancelled')
  return 1
end
set(args.id, 'state', 'queued', 'paused', 1, 'provisional', 1, 'doubt', args.doubt)
enqueue(args.id)
return 1
