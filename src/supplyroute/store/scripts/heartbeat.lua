-- ARGV[2] to ARGV[5], if given, are the texts of the best result so far.
if not holds_lease(args.id, args.token) then return 'lost' end
if ARGV[2] then write_unless_behind(args.id, unpack(ARGV, 2)) end
renew(LEASES, args.id)
if get(args.id, 'cancel') then return 'cancel' end
return is_in_the_way(args.id) and 'make_way' or 'held'
