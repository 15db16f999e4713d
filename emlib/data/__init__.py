"""Reading, describing and preparing tables; generators and bundled samples."""
