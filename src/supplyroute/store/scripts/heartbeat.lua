-- ARGV[2], if given, is the best result so far.
if not holds_lease(args.id, args.token) then return 'lost' end
if ARGV[2] then set(args.id, 'result', ARGV[2]) end
-- Every write is synced to disk, so renew only once a third of the lease has gone.
if tonumber(redis.call('ZSCORE', LEASES, args.id)) - now < args.lease_ms * 2 / 3 then
  redis.call('ZADD', LEASES, now + args.lease_ms, args.id)
end
return get(args.id, 'cancel') and 'cancel' or 'held'
