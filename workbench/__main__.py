from workbench.cli.process import start

start()
