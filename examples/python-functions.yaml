# Every function of the Python library reference, with its signature.
#   dragline scrape https://docs.python.org/3/library/index.html --config examples/python-functions.yaml -o functions.csv
profile: scrape
scope: subtree
follow: [a.reference.internal]
scrape:
  - name: function
    each: dl.py.function > dt
    fields:
      name: "@id"
      signature: { regex: "^[^¶]*" }
      page: { from: url }
