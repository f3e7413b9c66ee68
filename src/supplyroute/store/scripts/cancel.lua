-- A running job is only flagged: its worker ends it, with the best plan it has.
local state = get(args.id, 'state')
if state == 'queued' then
  finish(args.id, 'cancelled')
elseif state == 'running' then
  set(args.id, 'cancel', 1)
  stop_sharing(args.id)
end
