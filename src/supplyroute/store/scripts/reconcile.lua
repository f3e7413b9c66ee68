-- Takes back jobs whose lease lapsed, and forgets what has expired. ARGV[2] is the problem for a job out of attempts.
if args.takes_back then
  for _, id in ipairs(redis.call('ZRANGEBYSCORE', LEASES, '-inf', now)) do
    retry_or_end(id, 'worker_lost', ARGV[2])
  end
end
for _, id in ipairs(redis.call('ZRANGEBYSCORE', EXPIRING, '-inf', now, 'LIMIT', 0, 1000)) do
  for _, index in ipairs({EXPIRING, JOBS, POSTED, BATCHES, WHAT_IFS}) do redis.call('ZREM', index, id) end
end
redis.call('ZREMRANGEBYSCORE', WORKERS, '-inf', now)
renew(WORKERS, args.worker)
return {redis.call('ZCARD', PENDING), redis.call('LLEN', args.wakeups)}
