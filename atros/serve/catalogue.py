from atros.serve.tasks import load_tasks  # SHIM

load_offers = load_tasks  # SHIM
