-- Adds args.part to those that each joint job of args.ids keeps off the worklist.
for _, id in ipairs(args.ids) do
  if get(id, 'id') then
    local parts = cjson.decode(get(id, 'taken_off') or '[]')
    table.insert(parts, args.part)
    set(id, 'taken_off', cjson.encode(parts))
  end
end
