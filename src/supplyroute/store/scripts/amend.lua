-- Sets args.field to ARGV[2] in each job of args.ids. A job that has just expired must not come back.
for _, id in ipairs(args.ids) do
  if get(id, 'id') then set(id, args.field, ARGV[2]) end
end
