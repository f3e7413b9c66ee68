-- ARGV[2] is the input and ARGV[3] the result. Records a job that was answered from the cache.
create(args, ARGV[2], 0)
set(args.id, 'cached', 1, 'result', ARGV[3])
finish(args.id, 'succeeded')
