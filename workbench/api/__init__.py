"""One function a job: checked options in, a result out. Commands and Python both call these.

`python.py` and `model.py` are the public face of them, with nltk.Tree and pandas frames.
"""
