% The heat equation on (0, 1) by Crank-Nicolson. Reads heat.ini, and writes errors.txt.
deck = textscan(fileread("heat.ini"), "%s = %f");
setting = cell2struct(num2cell(deck{2}), deck{1});
n = setting.cells;
x = (1:n - 1)' / n;
laplacian = spdiags(ones(n - 1, 1) * [1, -2, 1], -1:1, n - 1, n - 1) * n^2;
implicitness = 0.5;
left = speye(n - 1) - implicitness * setting.dt * laplacian;
right = speye(n - 1) + (1 - implicitness) * setting.dt * laplacian;
u = sin(pi * x);
for step = 1:round(setting.final_time / setting.dt)
  u = left \ (right * u);
end
difference = u - exp(-pi^2 * setting.final_time) * sin(pi * x);
file = fopen("errors.txt", "w");
fprintf(file, "l2 = %.6e\nlinf = %.6e\n", norm(difference) / sqrt(n), norm(difference, Inf));
fclose(file);
