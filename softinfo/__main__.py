from softinfo.cli.main import main

main()
