autocmd BufNewFile,BufRead *.pqm setfiletype pqm
