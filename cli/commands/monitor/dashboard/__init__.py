"""The live dashboard. Panels are plain functions from a `View` to lines; `app` hosts them."""
