from stdsearch.cli import main

if __name__ == "__main__":  # A spawned process may import this again.
    main()
