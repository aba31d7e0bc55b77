-- Sends the requests of the Verilog bench beside it, and prints each edge that the panel makes.
library ieee;
use ieee.std_logic_1164.all;
use std.textio.all;

entity bench is
end entity;

architecture behaviour of bench is
  signal level, enable, done, heard : std_logic := '0';
  signal aux_p, aux_n, aux_out, aux_enable, aux_in, hpd, panel_drives : std_logic;
begin
  aux_p <= level when enable = '1' else 'Z';
  aux_n <= not level when enable = '1' else 'Z';
  pair : entity work.edp_aux_pair port map (aux_p, aux_n, aux_out, aux_enable, aux_in, panel_drives);
  panel : entity work.edp_panel port map (aux_out => aux_out, aux_enable => aux_enable, aux_in => aux_in, hpd => hpd,
                                          panel_drives => panel_drives, done => done, vdd => '1');
  heard <= panel_drives and aux_in;

  process (heard, hpd)
  begin
    if rising_edge(heard) then write(output, "aux " & to_string(now / 1 ns) & LF); end if;
    if rising_edge(hpd) then write(output, "hpd " & to_string(now / 1 ns) & LF); end if;
  end process;

  process
    procedure halves(values : std_logic_vector) is
    begin
      for i in values'range loop level <= values(i); wait for 500 ns; end loop;
    end;
    procedure send(bytes : std_logic_vector) is
    begin
      enable <= '1';
      for i in 1 to 16 loop halves("01"); end loop;
      halves("11110000");
      for i in bytes'range loop halves(bytes(i) & not bytes(i)); end loop;
      halves("11110000");
      enable <= '0';
      wait for 500 us;
    end;
  begin
    wait for 2 ms;
    send(x"90000002");
    send(x"8006000001");
    done <= '1';
    wait;
  end process;
end architecture;
