"""A package, so that the browser is closed before other tests need the thread's event loop."""
