cells = {N}
dt = {=0.1/N}
final_time = 0.1
