"""The study of Aghazadeh and Ertogral: instances, runs and tables."""
