from neocfm.ui.cli.main import main

main()
