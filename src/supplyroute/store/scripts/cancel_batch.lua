-- Cancels a batch's jobs. ARGV[2] is the audit record, which is written only if there was something to cancel.
local cancelled = {}
for id in jobs_of(args.id) do
  if cancel(id) then table.insert(cancelled, id) end
end
if #cancelled > 0 then audit(ARGV[2], {cancelled = cancelled}) end
