cancel(args.id)
