from atros.formats.tasks import task_file as task_file  # SHIM
