-- Takes back jobs whose lease lapsed, and forgets expired ones. ARGV[2] is the problem for a job out of attempts.
for _, id in ipairs(redis.call('ZRANGEBYSCORE', LEASES, '-inf', now)) do
  retry_or_end(id, ARGV[2])
end
for _, id in ipairs(redis.call('ZRANGEBYSCORE', EXPIRING, '-inf', now, 'LIMIT', 0, 1000)) do
  redis.call('ZREM', EXPIRING, id)
  redis.call('ZREM', INDEX, id)
end
return redis.call('ZCARD', PENDING)
