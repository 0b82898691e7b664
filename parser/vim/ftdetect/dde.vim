autocmd BufRead,BufNewFile *.dde setfiletype dde
