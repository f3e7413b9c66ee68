from supplyroute.cli.main import main

main()
