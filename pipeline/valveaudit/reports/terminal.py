from contextlib import contextmanager
@contextmanager
def progress():
    yield lambda done,total: None
def print_summary(manifest):
    print(manifest["counts"])
