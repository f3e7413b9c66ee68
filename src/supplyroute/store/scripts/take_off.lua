-- Keeps args.part off the worklist, by marks on its own jobs and its joint ones. ARGV[2] is the audit record.
-- A job that has just expired must not come back.
for _, id in ipairs(args.own_ids) do
  if get(id, 'id') then set(id, 'taken_off', 1) end
end
for _, id in ipairs(args.joint_ids) do
  if get(id, 'id') then
    local parts = cjson.decode(get(id, 'taken_off') or '[]')
    table.insert(parts, args.part)
    set(id, 'taken_off', cjson.encode(parts))
  end
end
audit(ARGV[2])
