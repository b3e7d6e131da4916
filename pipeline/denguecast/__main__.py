from denguecast.cli import main

main()
