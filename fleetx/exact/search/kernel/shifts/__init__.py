"""The working plan where a day has rules of its own: hours, windows, reloads and depots.

A *shift* is one vehicle's day. Its stops are one ring, in which a stop may be marked as the first
of a new trip. Each stop knows the shift before and after it as a segment, so that an insertion is
judged in constant time. A changed shift is summed up again only when it is next needed.
"""
