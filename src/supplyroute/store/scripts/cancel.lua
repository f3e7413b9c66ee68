-- Cancels a job. ARGV[2] is the audit record, which is written only if there was something to cancel.
if cancel(args.id) then audit(ARGV[2], {kind = get(args.id, 'kind'), label = get(args.id, 'label')}) end
